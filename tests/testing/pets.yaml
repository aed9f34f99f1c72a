openapi: 3.0.3
info: { title: Pets, version: "1" }
servers: [{ url: "https://pets.test/api" }]
paths:
  /pets:
    get:
      responses:
        "200":
          description: Some pets
          headers:
            x-total: { required: true, schema: { type: integer, minimum: 0 } }
          content:
            application/json:
              schema: { type: array, minItems: 1, items: { $ref: "#/components/schemas/Pet" } }
    post:
      responses:
        "201":
          description: The new pet
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Pet" }
              example: { id: 1, name: Rex, pin: "1234" }
  /pets/count:
    get:
      responses:
        default:
          description: How many
          content:
            text/plain:
              schema: { type: string, pattern: "^[0-9]{2} pets$" }
  /pets/{petId}:
    parameters:
      - { name: petId, in: path, required: true, schema: { type: integer } }
    get:
      responses:
        "200":
          description: The pet
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Pet" }
        4XX:
          description: No such pet
          content:
            application/problem+json:
              schema: { type: object, required: [title], properties: { title: { type: string } } }
    delete:
      responses:
        "204": { description: Gone }
components:
  schemas:
    Pet:
      type: object
      required: [id, name]
      properties:
        id: { type: integer, minimum: 1 }
        name: { type: string, minLength: 1 }
        born: { type: string, format: date, nullable: true }
        pin: { type: string, writeOnly: true }
